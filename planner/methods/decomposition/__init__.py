"""Two-stage programs solved scenario by scenario, against one master for today’s decisions."""
