"""MQTT: what is published, and the embedded broker."""
