"""The rules and objectives of the whole-plan search, one a file. `interface.py` says what each offers."""
