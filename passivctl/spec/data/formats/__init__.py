"""One module for each kind of data file. Each lists a file's variables, and runs nothing."""
