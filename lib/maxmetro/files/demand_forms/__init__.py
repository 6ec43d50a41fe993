"""The layouts of a demand file. Each yields trips, whose names `Names` matches to the line's."""
