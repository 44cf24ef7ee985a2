"""os-ken with its own discovery, for comparison. It lists its links as linkvet does, and answers each data Packet-In."""
import json
import os

from os_ken.base import app_manager
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.lib import hub
from os_ken.ofproto import ofproto_v1_3 as of
from os_ken.ofproto import ofproto_v1_3_parser as parser
from os_ken.topology import switches


def describe(link):
    ends = sorted((end.dpid, end.port_no) for end in (link.src, link.dst))
    return {"id": "-".join(f"{dpid:016x}:{port}" for dpid, port in ends), "state": "verified"}


class Peer(app_manager.OSKenApp):
    OFP_VERSIONS = [of.OFP_VERSION]
    _CONTEXTS = {"switches": switches.Switches}

    def __init__(self, *args, **contexts):
        super().__init__(*args, **contexts)
        self.topology = contexts["switches"]
        hub.spawn(hub.StreamServer(("127.0.0.1", int(os.environ["HTTP_PORT"])), self.serve).serve_forever)

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)
    def packet_in(self, ev):
        if ev.msg.data[12:14] != b"\x88\xcc":
            switch = ev.msg.datapath
            actions = [parser.OFPActionOutput(of.OFPP_FLOOD)]
            switch.send_msg(parser.OFPPacketOut(switch, of.OFP_NO_BUFFER, ev.msg.match["in_port"], actions, ev.msg.data))

    def serve(self, connection, _address):
        while connection.recv(4096):
            page = json.dumps({"links": [describe(link) for link in list(self.topology.links)]})
            connection.sendall(f"HTTP/1.1 200 OK\r\nContent-Length: {len(page)}\r\n\r\n{page}".encode())
