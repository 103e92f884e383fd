"""All that only the checkpoints of earlier releases need. Nothing else knows their versions."""
