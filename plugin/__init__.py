"""The side of lora-manager that runs inside ComfyUI."""
