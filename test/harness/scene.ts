export { dpid, port, Scene } from '@linkvet/scene';
