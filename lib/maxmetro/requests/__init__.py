"""What a command or a report is asked for, and the files that it names."""
