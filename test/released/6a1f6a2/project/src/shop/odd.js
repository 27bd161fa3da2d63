not a script (
