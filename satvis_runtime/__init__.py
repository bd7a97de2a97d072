"""Line-of-sight windows between satellites."""
