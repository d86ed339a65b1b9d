# A layer includes only from the layers above it.
polybb_layer(support)
polybb_layer(numeric support)
polybb_layer(expr numeric)
polybb_layer(geometry expr)
polybb_layer(search geometry)
polybb_layer(methods search)
polybb_layer(cluster methods)
