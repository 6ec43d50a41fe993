"""The keys to the exercises: a module for each chapter, with `KEYS` by exercise number."""
