"""Reading scenario files into steps. Nothing here touches an exchange."""
