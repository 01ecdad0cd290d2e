xcap_layer(feed SOURCES feed_file.cpp line_record.cpp timeline.cpp LAYERS config simservs)
