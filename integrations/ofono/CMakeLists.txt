# xcap.so, the plugin with which oFono's own settings reach xcapd.
