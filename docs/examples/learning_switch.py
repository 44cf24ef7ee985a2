"""A learning switch for os-ken, for a network with no loops. It knows nothing of linkvet."""
from os_ken.base import app_manager
from os_ken.controller import ofp_event
from os_ken.controller.handler import CONFIG_DISPATCHER, MAIN_DISPATCHER, set_ev_cls
from os_ken.ofproto import ofproto_v1_3 as of
from os_ken.ofproto import ofproto_v1_3_parser as parser

LLDP = b"\x88\xcc"


def add_rule(switch, priority, port, **match):
    actions = [parser.OFPActionOutput(port, of.OFPCML_NO_BUFFER)]
    instructions = [parser.OFPInstructionActions(of.OFPIT_APPLY_ACTIONS, actions)]
    switch.send_msg(
        parser.OFPFlowMod(switch, priority=priority, match=parser.OFPMatch(**match), instructions=instructions))


class LearningSwitch(app_manager.OSKenApp):
    OFP_VERSIONS = [of.OFP_VERSION]

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.ports = {}

    @set_ev_cls(ofp_event.EventOFPSwitchFeatures, CONFIG_DISPATCHER)
    def connected(self, ev):
        add_rule(ev.msg.datapath, 0, of.OFPP_CONTROLLER)

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)
    def packet_in(self, ev):
        switch, in_port, frame = ev.msg.datapath, ev.msg.match["in_port"], bytes(ev.msg.data)
        if frame[12:14] == LLDP:
            return
        destination, source = frame[:6].hex(":"), frame[6:12].hex(":")
        self.ports[switch.id, source] = in_port
        out_port = self.ports.get((switch.id, destination), of.OFPP_FLOOD)
        if out_port != of.OFPP_FLOOD:
            add_rule(switch, 1, out_port, in_port=in_port, eth_src=source, eth_dst=destination)
        switch.send_msg(parser.OFPPacketOut(switch, of.OFP_NO_BUFFER, in_port, [parser.OFPActionOutput(out_port)], frame))
