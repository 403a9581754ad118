"""Built-in and real robots: commands out, poses in."""
