"""What the plugin's node packs share. Importing any of it needs neither ComfyUI nor torch."""
