import { readdirSync, readFileSync } from 'node:fs'
import { join, posix } from 'node:path'
import { parseSync, Visitor } from 'oxc-parser'

/** Paths are below `src`. A package goes by its name. */
export type Import = { from: string; to: string; isPackage: boolean }

/** The names in a row's first cell, and those in its second before and after "but not". */
type Rule = { subjects: string[]; names: string[]; except: string[] }

export type Rules = { allowed: Rule[]; reserved: Rule[] }

export function readRules(markdown: string): Rules {
  const codeIn = (cell: string) => [...cell.matchAll(/`([^`]+)`/g)].map(([, name]) => name)
  const table = (heading: string) => {
    const start = markdown.indexOf(`\n${heading}\n`)
    if (start < 0) throw new Error(`There is no table that starts "${heading}".`)
    const rows = markdown.slice(start).trim().split('\n\n')[0].split('\n').slice(2)
    return rows.map((row) => {
      const [subjects, names, except = []] = row
        .split(/\||but not/)
        .slice(1)
        .map(codeIn)
      return { subjects, names, except }
    })
  }
  return {
    allowed: table('| Code in | May import |'),
    reserved: table('| Reserved | Only for folders named |'),
  }
}

/** Every import, whether it is of types alone, a re-export, or dynamic. */
export function readImports(root: string): Import[] {
  const files = readdirSync(root, { recursive: true, encoding: 'utf8' })
  return files
    .filter((file) => /\.[cm]?[jt]sx?$/.test(file))
    .flatMap((file) => {
      const from = file.replaceAll('\\', '/')
      const { program, errors } = parseSync(from, readFileSync(join(root, file), 'utf8'))
      if (errors.length > 0) throw new Error(`${from}: ${errors[0].message}`)

      const imports: Import[] = []
      const add = ({ source }) => {
        if (!source) return
        const name = source.value ?? source.quasis?.[0].value.cooked
        if (typeof name !== 'string') throw new Error(`${from} imports a path that is computed.`)
        const isPackage = !name.startsWith('.')
        imports.push({ from, isPackage, to: isPackage ? name : posix.join(from, '..', name) })
      }
      new Visitor({
        ImportDeclaration: add,
        ImportExpression: add,
        TSImportType: add,
        ExportAllDeclaration: add,
        ExportNamedDeclaration: add,
      }).visit(program)
      return imports
    })
}

export function findViolations(rules: Rules, imports: Import[]): string[] {
  return [
    ...imports.flatMap((one) => brokenRule(rules, one) ?? []),
    ...circlesIn(imports.filter(({ isPackage }) => !isPackage)),
  ]
}

function brokenRule({ allowed, reserved }: Rules, { from, to, isPackage }: Import) {
  const folders = from.split('/').slice(0, -1)
  for (const { subjects, names } of reserved) {
    if (subjects.some((name) => isIn(to, name)) && !names.some((name) => folders.includes(name)))
      return `${from} imports ${to}, which is only for folders named ${names.join(', ')}.`
  }

  // The row that names the file most closely applies.
  const [row] = allowed
    .flatMap(({ subjects, ...rule }) => subjects.map((folder) => ({ folder, ...rule })))
    .filter(({ folder }) => isIn(from, folder))
    .sort((a, b) => b.folder.length - a.folder.length)
  if (!row) return `${from} is in no folder that the rules list.`
  if (row.except.some((name) => isIn(to, name)))
    return `${from} imports ${to}, which ${row.folder} may not.`
  if (isPackage || [row.folder, ...row.names].some((name) => isIn(to, name))) return undefined
  return `${from} imports ${to}, but ${row.folder} may import only: ${row.names.join(', ') || 'itself'}.`
}

/** `kernel` stands for `services/kernel`, and `*` for everything. */
function isIn(path: string, name: string): boolean {
  if (name === '*') return true
  return [name, `services/${name}`].some((prefix) => `${path}/`.startsWith(`${prefix}/`))
}

/** An import links the two entries, files or folders, of the deepest folder that holds both ends. */
function circlesIn(imports: Import[]): string[] {
  const links = new Map<string, Map<string, Import>>()
  for (const one of imports) {
    const [from, to] = [one.from.split('/'), one.to.split('/')]
    const depth = from.findIndex((part, index) => part !== to[index]) + 1
    const [start, end] = [from, to].map((parts) => parts.slice(0, depth).join('/'))
    links.set(start, (links.get(start) ?? new Map()).set(end, one))
  }

  const circles: string[] = []
  const finished = new Set<string>()
  function visit(entry: string, path: string[]) {
    if (path.includes(entry)) {
      const circle = path.slice(path.indexOf(entry))
      const steps = circle.map((start, index) => links.get(start).get(circle[index + 1] ?? entry))
      const lines = steps.map(({ from, to }) => `\n  ${from} imports ${to}`)
      circles.push(`There is a circle through ${circle.join(', ')}:${lines.join('')}`)
    } else if (!finished.has(entry)) {
      for (const next of links.get(entry)?.keys() ?? []) visit(next, [...path, entry])
      finished.add(entry)
    }
  }
  for (const entry of links.keys()) visit(entry, [])
  return circles
}
