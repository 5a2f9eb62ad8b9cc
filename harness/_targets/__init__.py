"""Laws that draws are held against. Nothing here knows of students, files or workers."""
