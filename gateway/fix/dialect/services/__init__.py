"""What a firm can ask for besides trading: series, status, market data, its orders and trades."""
