"""The command line: each command is a thin call to one public function."""
