import type { AuditView } from '../../services/kernel/audit.ts'
import { Empty, Panel } from '../parts/blocks.tsx'
import { Field, Filters } from '../parts/fields.tsx'
import { type Column, type Paged, Table } from '../parts/table.tsx'
import { IdLink, Time, words } from '../parts/values.tsx'
import { api } from '../shell/request.ts'
import type { Screen } from '../shell/screen.ts'

const COLUMNS: Column<AuditView>[] = [
  {
    label: 'Action',
    cell: ({ action, details }) => (
      <>
        <strong>{words(action.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`))}</strong>
        {Object.keys(details).length > 0 && (
          <details class="more">
            <summary>Details</summary>
            <pre>{JSON.stringify(details, null, 2)}</pre>
          </details>
        )}
      </>
    ),
  },
  {
    label: 'Subject',
    cell: ({ subjectId }) =>
      subjectId && <IdLink to="/audit" query={{ subjectId }} id={subjectId} />,
  },
  { label: 'Reason', cell: (row) => row.reason },
  { label: 'By', cell: (row) => row.actor },
  { label: 'Time', cell: (row) => <Time at={row.at} /> },
]

export const auditScreen: Screen = {
  path: '/audit',
  needs: 'admin',
  async show(request) {
    const { subjectId, cursor } = request.query
    const query = { subjectId, cursor }
    const entries = await api<Paged<AuditView>>(request, 'listAuditLog', { query })
    return {
      title: 'Audit log',
      subtitle: 'What people and admin keys have done. An entry cannot be changed or deleted.',
      body: (
        <>
          <Filters>
            <Field name="subjectId" label="Subject's id" placeholder="inv_…" />
          </Filters>
          <Panel>
            <Table
              rows={entries}
              columns={COLUMNS}
              empty={<Empty icon="audit" title="No entries" />}
            />
          </Panel>
        </>
      ),
    }
  },
}
