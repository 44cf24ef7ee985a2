/** The samples at `address`, each under its name and labels as Prometheus is given them. */
export async function scrape(address: string): Promise<Record<string, number>> {
  const lines = (await (await fetch(`http://${address}/metrics`)).text()).split('\n');
  const samples = lines.filter((line) => line && !line.startsWith('#')).map((line) => line.split(/ (?=\S+$)/));
  return Object.fromEntries(samples.map(([series, value]) => [series, Number(value)]));
}

export async function statusOf(address: string, path: string): Promise<number> {
  const response = await fetch(`http://${address}${path}`);
  await response.body?.cancel();
  return response.status;
}
