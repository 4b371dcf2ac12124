"""`evenward app`: a local server, and the page on which a planner does the whole job."""
