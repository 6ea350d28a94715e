import type { Section } from '../shell/section.ts'
import { api } from '../shell/visit.ts'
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
