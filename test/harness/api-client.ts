export const TOKEN = 'test-token-0123456789abcdef0123456789abcdef';

export interface PortJson {
  dpid: string;
  port: number;
}
export interface LinkJson {
  id: string;
  a: PortJson;
  b: PortJson;
  state: string;
  reasons: { verifier: string; code: string; message: string }[];
}
export type AlertJson = PortJson & { verifier: string; code: string; count: number };
export type BlockJson = PortJson & { expiresAt: string };

export class ApiClient {
  constructor(public address: string) {}

  async request(method: string, path: string, body?: unknown) {
    const response = await fetch(`http://${this.address}${path}`, {
      method,
      headers: { authorization: `Bearer ${TOKEN}`, ...(body !== undefined && { 'content-type': 'application/json' }) },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${method} ${path}: ${response.status} ${text}`);
    return text ? JSON.parse(text) : undefined;
  }

  get = (path: string) => this.request('GET', path);
  post = (path: string, body: unknown = {}) => this.request('POST', path, body);

  async list<Item>(name: string, filter = ''): Promise<Item[]> {
    const items: Item[] = [];
    for (let cursor = ''; ;) {
      const page = await this.get(`/v1/${name}?limit=1000${filter}${cursor}`);
      items.push(...page[name]);
      if (!page.next) return items;
      cursor = `&cursor=${encodeURIComponent(page.next)}`;
    }
  }

  links = () => this.list<LinkJson>('links');
  alerts = () => this.list<AlertJson>('alerts');
  blocks = () => this.list<BlockJson>('blocks');
  link = async (id: string) => (await this.links()).find((link) => link.id === id);
  verified = async () => (await this.links()).flatMap(({ id, state }) => (state === 'verified' ? id : [])).sort();
}
