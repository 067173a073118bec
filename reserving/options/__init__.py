"""Every option, declared once. These modules import nothing slow, so `--help` answers at once."""
