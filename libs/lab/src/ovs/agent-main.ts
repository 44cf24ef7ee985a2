import { serveControlRelay } from './control-relay.ts';
import { serveHosts } from './hosts-agent.ts';

const [role, networkNamespace = '', host = '', port = ''] = process.argv.slice(2);
process.send?.(role === 'hosts' ? await serveHosts() : await serveControlRelay(networkNamespace, host, Number(port)));
