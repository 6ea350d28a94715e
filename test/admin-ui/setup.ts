/** The hidden fields of a page's first form that has some text in it. */
export function formIn({ html }, text) {
  const form = html.match(/<form.*?<\/form>/gs).find((form) => form.includes(`"${text}"`))
  const fields = form.matchAll(/type="hidden" name="(\w+)" value="(.*?)"/g)
  return Object.fromEntries([...fields].map(([, name, value]) => [name, value]))
}

/** A browser's cookie jar, but free to post anything, and following no redirect. */
export function newVisitor(tw) {
  const cookies = new Map()

  async function request(path, { headers, ...init } = {}) {
    const cookie = [...cookies].map((pair) => pair.join('=')).join('; ')
    const options = { ...init, headers: { cookie, ...headers }, redirect: 'manual' }
    const response = await fetch(`${tw.url}/dashboard${path}`, options)
    for (const line of response.headers.getSetCookie()) cookies.set(...line.split(/[=;]/, 2))
    const html = await response.text()
    const text = /<main.*<\/main>/s.exec(html)?.[0].replace(/(<[^>]*>|\s)+/g, ' ')
    const { status } = response
    return { status, headers: response.headers, to: response.headers.get('location'), html, text }
  }
  const post = (path, fields, headers?) =>
    request(path, { method: 'POST', body: new URLSearchParams(fields), headers })

  return {
    cookies,
    get: request,
    post,
    async signInAs(email, password = PASSWORD) {
      return post('/sign-in', { ...formIn(await request('/sign-in'), 'email'), email, password })
    },
    async signIn(apiKey, path = '/sign-in') {
      return post(path, { ...formIn(await request(path), 'apiKey'), apiKey })
    },
  }
}

/** `act` runs an action with a good token and a ticked box, whether or not the page offers it. */
export async function signedIn(tw, { apiKey }) {
  const visitor = newVisitor(tw)
  await visitor.signIn(apiKey)
  return acting(visitor)
}

async function acting(visitor) {
  const { _csrf } = formIn(await visitor.get('/invoices'), '_csrf')
  const act = (path, _action, fields = {}, headers?) =>
    visitor.post(
      path,
      { _csrf, _key: crypto.randomUUID(), _action, confirmation: 'on', reason: 'Why', ...fields },
      headers,
    )
  return { ...visitor, act }
}

export async function auditTrail(tw) {
  return (await tw.admin.ok('GET', '/v1/admin/audit-log')).data.reverse()
}

export const PASSWORD = 'correct horse battery'

/** Opens a link from an invitation, and sends its form. */
export async function follow(visitor, url, fields) {
  const path = url.replace(/.*\/dashboard/, '')
  return visitor.post(path, { ...formIn(await visitor.get(path), '_csrf'), ...fields })
}

/** A person who was invited by the admin, and is signed in. */
export async function joined(tw, role, email = `${role}@shop.example`, terms = {}) {
  const { url } = await tw.admin.ok('POST', '/v1/admin/invitations', { role, ...terms })
  const visitor = newVisitor(tw)
  await follow(visitor, url, { name: `Test ${role}`, email, password: PASSWORD })
  const [{ id }] = (await tw.admin.ok('GET', '/v1/admin/people')).data
  return { ...(await acting(visitor)), id, email }
}
