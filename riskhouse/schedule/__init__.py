"""`refresh --watch`: the timetable, and the process in which each scheduled refresh runs."""
