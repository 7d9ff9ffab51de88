"""All of a log's analysis: from its channels to steady readings. ``measuring`` is the way in."""
