"""The last stage: soft assignments under a fitted block model."""
