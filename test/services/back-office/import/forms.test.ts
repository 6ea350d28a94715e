import iconv from 'iconv-lite'
import { expect, test } from 'vitest'
import { readTime } from '../../../../src/services/back-office/import/time.ts'
import { csv, END, HEADER, paying, problemsOf, startImporting } from './setup.ts'

const CLEAN = csv(paying('ann'), `zoé,,trialing,PRO,,,,${END}`, '9007199254740993,,expired,,,,,')
const LINES = CLEAN.trim().split('\n')
const OBJECTS = LINES.slice(1).map((line) =>
  Object.fromEntries(
    line.split(',').map((cell, index) => [HEADER.split(',')[index], cell || null]),
  ),
)
const withHeader = (rewrite) => CLEAN.replace(HEADER, rewrite(HEADER))

const FORMS = {
  'a byte-order mark': `\uFEFF${CLEAN}`,
  'UTF-16 with a mark': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
  'UTF-16LE with none': iconv.encode(CLEAN, 'utf-16le'),
  'UTF-16BE with none': iconv.encode(CLEAN, 'utf-16be'),
  'a code page': iconv.encode(CLEAN, 'windows-1252'),
  semicolons: CLEAN.replaceAll(',', ';'),
  tabs: CLEAN.replaceAll(',', '\t'),
  'a sep line': `sep=;\r\n${CLEAN.replaceAll(',', ';')}`,
  snake_case: withHeader((text) => text.replace(/[A-Z]/g, '_$&').toUpperCase()),
  'spaces in headings': withHeader((text) => text.replace(/[A-Z]/g, ' $&')),
  NULL: CLEAN.replace(/,(?=[,\n])/g, ',NULL'),
  '\\N': CLEAN.replace(/,(?=[,\n])/g, ',\\N'),
  'blank rows': LINES.join('\n\n,,,,,,,\n'),
  'a title': `"Users; by reference, 2027\n\n${CLEAN}`,
  CRLF: LINES.join('\r\n'),
  CR: LINES.join('\r'),
  'quotes and padding': LINES.map((line) => `"${line.replaceAll(',', '" , "')}" `).join('\n'),
  'more columns': LINES.map((line) => `"a, ""b""\nc",${line},5" disk`).join('\n'),
  'no last empty cells': CLEAN.replace(/,+$/gm, ''),
  'an array': JSON.stringify(OBJECTS, null, 2),
  'a 64-bit number': JSON.stringify(OBJECTS).replace(/"(\d+)"/, '$1'),
  'JSON Lines': OBJECTS.map((row) => JSON.stringify({ tags: [{ role: 1 }], ...row })).join('\r\n'),
  'a wrapped array': JSON.stringify({ links: [{ rel: 'self' }], users: OBJECTS, total: 3 }),
}

test('every form of a file reads like the clean one', async () => {
  const { run, notices } = await startImporting()
  await run(CLEAN)
  for (const [name, content] of Object.entries(FORMS)) {
    const expected = { created: 0, updated: 0, unchanged: 3, problems: [] }
    expect.soft(await run(content).catch(String), name).toMatchObject(expected)
  }
  expect(notices).toContainEqual(expect.stringContaining('read as windows-1252'))
  expect(notices).toContainEqual(expect.stringMatching(/^Columns ignored: .*disk/))
})

test('a code page can be named, and a damaged byte in UTF-8 is not taken for one', async () => {
  const { run, stored } = await startImporting()
  await run(iconv.encode(csv('łódź,,,,,,,'), 'windows-1250'), { encoding: 'windows-1250' })
  expect(Object.keys(await stored())).toEqual(['łódź'])
  const damaged = Buffer.concat([Buffer.from(CLEAN), Buffer.from('andré,,,,,,,', 'latin1')])
  expect(problemsOf(await run(damaged))).toEqual([expect.stringMatching(/^5: .*damaged/)])
})

test('a problem has the line that an editor shows', async () => {
  const { run } = await startImporting()
  const sheet = 'Users\r\n\r\nreference,note,subscriptionStatus\r\na,"1\r\n2",\r\n\r\nb,,gold'
  expect((await run(sheet)).problems).toMatchObject([{ line: 7 }])
  const json = '[\n{"reference": "a",\n"subscriptionStatus": null},\n{"reference": {}}, 5]'
  expect((await run(json)).problems).toEqual([
    { line: 4, object: 2, message: 'reference is an object, not text' },
    { line: 4, object: 3, message: 'it is not a JSON object' },
  ])
})

test('a file that cannot be read is refused with the cause', async () => {
  const { run, stored } = await startImporting()
  const list = JSON.stringify(OBJECTS)
  for (const [content, cause] of [
    ['', 'it is empty'],
    ['PK\u0003\u0004', 'Save the sheet as CSV'],
    ['reference,status\na,active', 'no column headed subscriptionStatus'],
    [`${HEADER},E-mail`, 'two columns headed email'],
    [csv(paying('ann'), '"bob,,'), 'row at line 3 is never closed'],
    [csv(`"${'x'.repeat(1_200_000)}`), 'row at line 2 is over 1 MB'],
    [`["${'x'.repeat(1_200_000)}`, 'line 1 is over 1 MB'],
    [list.slice(0, -1), 'breaks off at line 1'],
    ['[\n{"reference" "a"}]', 'line 2 is not valid JSON'],
    ['[{"reference": "a", "status": "active"}]', 'none of its objects has subscriptionStatus'],
    [`{"a": ${list}, "b": ${list}}`, 'a second list of rows'],
    ['['.repeat(40), 'nested more than 32 deep'],
  ])
    await expect(run(content)).rejects.toThrow(cause)
  await expect(run(CLEAN, { encoding: 'runes' })).rejects.toThrow('runes is not a known encoding')
  expect(await stored()).toEqual({})
})

test.each([
  '1809093600',
  '1809093600.0',
  '1,809,093,600',
  '1809093600000',
  '2027-04-30T14:00:00.000Z',
  '2027-04-30T16:00:00+02:00',
  '2027-04-30 14:00',
  '2027-04-30 14:00:00.000000 UTC',
  '2027-04-30 09:00:00-05',
  '2027-04-30 19:30:00 +0530',
  '30.04.2027 14:00',
  '4/30/2027 2:00:00 PM',
  'Apr 30, 2027, 2:00 pm',
  'Fri, 30 Apr 2027 14:00:00 GMT',
])('%s is read as 14:00 UTC on 30 April 2027', (text) => {
  expect(readTime(text)).toBe(Date.UTC(2027, 3, 30, 14))
})

test.each([
  ['03/04/2027', 'the day or the month could be first'],
  ['27-04-30', 'its year is not written in full'],
  ['2027-02-30', 'does not exist'],
  ['2027-04-30 25:00', 'does not exist'],
  ['2027-04-30 14:00 EST', 'is not a date'],
  ['46507', 'is not a date'],
  ['1970-01-01', 'not between the years'],
])('%s is refused as a time: %s', (text, cause) => {
  expect(readTime(text)).toContain(cause)
})
