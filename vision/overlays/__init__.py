"""What a camera draws over its picture: text, markers, crosshairs, scale bars and margins. None of this is public."""
