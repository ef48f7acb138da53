"""Floor plans: reading them as people have them, and finding routes through them."""
