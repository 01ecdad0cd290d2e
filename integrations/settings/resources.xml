<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/xcapd/Settings">
    <file>ui/details.ui</file>
    <file>ui/password.ui</file>
    <file>ui/row.ui</file>
    <file>ui/window.ui</file>
    <file alias="icons/scalable/apps/org.xcapd.Settings.svg">data/org.xcapd.Settings.svg</file>
  </gresource>
</gresources>
