"""The `windsvc` command: parse options, call one library function, print."""
