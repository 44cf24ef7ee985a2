"""An os-ken learning switch that knows nothing of linkvet. A test reads and steers it over HTTP."""
import json
import os

from os_ken.base import app_manager
from os_ken.controller import ofp_event
from os_ken.controller.handler import CONFIG_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from os_ken.lib import hub
from os_ken.ofproto import ofproto_v1_3 as of
from os_ken.ofproto import ofproto_v1_3_parser as parser
from os_ken.topology import event, switches

LLDP = 0x88CC


def add_rule(switch, priority, port, **match):
    actions = [parser.OFPActionOutput(port, of.OFPCML_NO_BUFFER)]
    instructions = [parser.OFPInstructionActions(of.OFPIT_APPLY_ACTIONS, actions)]
    switch.send_msg(
        parser.OFPFlowMod(switch, priority=priority, match=parser.OFPMatch(**match), instructions=instructions))


def name_of(link):
    return "-".join(f"{dpid:016x}:{port}" for dpid, port in sorted((end.dpid, end.port_no) for end in (link.src, link.dst)))


class LearningSwitch(app_manager.OSKenApp):
    OFP_VERSIONS = [of.OFP_VERSION]
    _CONTEXTS = {"switches": switches.Switches}

    def __init__(self, *args, **contexts):
        super().__init__(*args, **contexts)
        self.topology = contexts["switches"]
        self.ports = {}
        self.ever_linked, self.sources = set(), set()
        self.roles, self.errors = [], []
        self.discovery_frames = 0
        hub.spawn(hub.StreamServer(("127.0.0.1", int(os.environ["HTTP_PORT"])), self.serve).serve_forever)

    @set_ev_cls(ofp_event.EventOFPSwitchFeatures, CONFIG_DISPATCHER)
    def connected(self, ev):
        add_rule(ev.msg.datapath, 0, of.OFPP_CONTROLLER)

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)
    def packet_in(self, ev):
        switch, in_port, frame = ev.msg.datapath, ev.msg.match["in_port"], bytes(ev.msg.data)
        destination, source = frame[:6].hex(":"), frame[6:12].hex(":")
        if int.from_bytes(frame[12:14], "big") == LLDP:
            self.discovery_frames += 1
            return
        self.sources.add(source)
        self.ports[switch.id, source] = in_port
        out_port = self.ports.get((switch.id, destination), of.OFPP_FLOOD)
        if out_port != of.OFPP_FLOOD:
            add_rule(switch, 1, out_port, in_port=in_port, eth_src=source, eth_dst=destination)
        switch.send_msg(parser.OFPPacketOut(switch, of.OFP_NO_BUFFER, in_port, [parser.OFPActionOutput(out_port)], frame))

    @set_ev_cls(event.EventLinkAdd)
    def link_added(self, ev):
        self.ever_linked.add(name_of(ev.link))

    @set_ev_cls(ofp_event.EventOFPRoleReply, MAIN_DISPATCHER)
    def role_granted(self, ev):
        self.roles.append(ev.msg.role)

    @set_ev_cls(ofp_event.EventOFPErrorMsg, MAIN_DISPATCHER)
    def refused(self, ev):
        self.errors.append([ev.msg.type, ev.msg.code])

    def wipe(self, switch):
        switch.send_msg(parser.OFPFlowMod(
            switch, table_id=of.OFPTT_ALL, command=of.OFPFC_DELETE, out_port=of.OFPP_ANY, out_group=of.OFPG_ANY))
        switch.send_msg(parser.OFPGroupMod(switch, of.OFPGC_DELETE, group_id=of.OFPG_ALL))
        add_rule(switch, 0, of.OFPP_CONTROLLER)

    def master(self, switch):
        switch.send_msg(parser.OFPRoleRequest(switch, of.OFPCR_ROLE_MASTER, 1))

    def divert(self, switch):
        if switch.id == 2:
            add_rule(switch, 0xFFFF, 3, in_port=1, eth_type=LLDP)

    def serve(self, sock, _address):
        order = sock.recv(4096).split()[1].decode().strip("/")
        for switch in list(self.topology.dps.values()) if order else []:
            getattr(self, order)(switch)
        both_ways = [link for link in self.topology.links if switches.Link(link.dst, link.src) in self.topology.links]
        body = json.dumps({
            "switches": len(self.topology.dps),
            "links": sorted({name_of(link) for link in both_ways}),
            "everLinked": sorted(self.ever_linked),
            "sources": sorted(self.sources),
            "roles": self.roles,
            "errors": self.errors,
            "discoveryFrames": self.discovery_frames,
        }).encode()
        sock.sendall(b"HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s" % (len(body), body))
        sock.close()
