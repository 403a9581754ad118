"""What the filter keeps a robot clear of, or inside: one file each."""
