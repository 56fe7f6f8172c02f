"""The embedded MQTT 3.1.1 broker, in which nothing grows without a limit."""
