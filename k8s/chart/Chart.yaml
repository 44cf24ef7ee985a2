apiVersion: v2
name: linkvet
description: Keeps fake links out of the topology of OpenFlow networks
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.30.0-0'
keywords: [openflow, lldp, sdn, topology]
