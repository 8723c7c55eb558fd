"""The places, products, lanes and stock that the facility and transportation families share."""
