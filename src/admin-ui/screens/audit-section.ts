import { api } from '../shell/request.ts'
import type { Section } from '../shell/screen.ts'
import { auditScreen } from './audit.tsx'

export const auditSection: Section = {
  label: 'Audit log',
  icon: 'audit',
  group: 'Manage',
  pages: [
    {
      path: '/audit',
      needs: 'admin',
      async show(visit) {
        const { subjectId, cursor } = visit.query
        return auditScreen(await api(visit, 'listAuditLog', { query: { subjectId, cursor } }))
      },
    },
  ],
}
