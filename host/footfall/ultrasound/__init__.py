"""Ultrasound between the feet: where the receivers are, their pings, and blending fixes into strides."""
