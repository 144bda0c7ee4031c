"""From annual maxima to the design storm, as Japanese river plans do it."""
