"""Cloud, shadow, haze and snow, judged from one scene alone."""
