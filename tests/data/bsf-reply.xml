<?xml version="1.0" encoding="UTF-8"?>
<BootstrappingInfo xmlns="uri:3gpp-gba">
<btid>AAECAwQFBgcICQoLDA0ODw==@bsf.ims.mnc001.mcc001.pub.3gppnetwork.org</btid>
<lifetime>2021-03-04T05:06:07Z</lifetime>
</BootstrappingInfo>
