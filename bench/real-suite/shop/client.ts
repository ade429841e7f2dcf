// How every contender calls the application.
export const SHOP_URL = `http://127.0.0.1:${process.env.SHOP_PORT}`
export const USUAL_TAX = 20
export const BROWSER = { executablePath: process.env.CHROMIUM, args: ['--disable-quic'] }

export async function call(
  method: string,
  path: string,
  url = SHOP_URL,
): Promise<{ id: number; name: string; total: string }> {
  return (await fetch(`${url}/${path}`, { method })).json()
}
