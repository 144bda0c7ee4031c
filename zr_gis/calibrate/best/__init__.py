"""The method `best`: screen the gauges, align the radar, fit (7), then krige what is left."""
