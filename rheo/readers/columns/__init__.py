"""What each column of a table stands for, and its values in SI."""
