# xcap-settings, the settings app.
