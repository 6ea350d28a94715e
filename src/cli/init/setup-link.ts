import { paragraph } from '../terminal.ts'

/** The link that sets up the owner, after how to open it from wherever the owner is. */
export function describeSetupLink(setupUrl: string, publicUrl: string, localUrl: string): string {
  return [
    paragraph(reachAdvice(publicUrl, localUrl)),
    ...(hasPath(publicUrl) ? [] : [`  ${tunnelTo(localUrl)}`]),
    '',
    'Open this link to set up your account as the owner. It works once, for 7 days:',
    '',
    `    ${setupUrl}`,
  ].join('\n')
}

function reachAdvice(publicUrl: string, localUrl: string): string {
  // The pages of a site under a path refer to that path, which only the proxy knows.
  if (hasPath(publicUrl)) return `The link below works once your proxy leads ${publicUrl} here.`
  const where =
    publicUrl === localUrl
      ? 'The link below opens only on this machine.'
      : `If ${publicUrl} does not lead here yet, put ${localUrl} in its place in the link below.`
  return `${where} If this is a remote server, first run this on your own computer:`
}

function hasPath(url: string): boolean {
  return new URL(url).pathname !== '/'
}

function tunnelTo(localUrl: string): string {
  const { hostname, port } = new URL(localUrl)
  return `ssh -L ${port || 80}:${hostname}:${port || 80} USER@SERVER`
}
