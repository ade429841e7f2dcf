import { configure, defineBeans } from 'cucumber-scenario-scope'

export class RestClient {
  readonly headers: Record<string, string> = {}

  constructor(private readonly baseUrl: string) {}

  async post(body: object = {}): Promise<{ service: string; tenant: string | null }> {
    const response = await fetch(this.baseUrl, { method: 'POST', headers: this.headers, body: JSON.stringify(body) })
    return response.json()
  }
}

configure({ properties: 'services.yaml' })

defineBeans((define, properties) => {
  const client = (url: string) => ({ provide: RestClient, scope: 'scenario', useFactory: () => new RestClient(url) })
  define({ ...client(properties.get('baseUrl')), primary: true })
  for (const [name, url] of Object.entries(properties.get<Record<string, string>>('restBaseUrls'))) {
    define({ ...client(url), name })
  }
})
