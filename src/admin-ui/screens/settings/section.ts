import { invalidField } from '../../../core/errors.ts'
import { STRIPE_EVENTS } from '../../../gateways/stripe/api.ts'
import { stripeWebhookUrl, takesCards } from '../../../services/rails/stripe/account.ts'
import type { Form } from '../../shell/form.ts'
import { api } from '../../shell/request.ts'
import type { Section } from '../../shell/screen.ts'
import { settingsScreen } from './settings.tsx'

export const settingsSection: Section = {
  label: 'Settings',
  icon: 'settings',
  group: 'Manage',
  pages: [
    {
      path: '/settings',
      needs: 'merchant',
      async show(visit) {
        const { context, reader } = visit
        const hasStripe = await takesCards(context.db, reader.id)
        return settingsScreen({
          merchant: await api(visit, 'getMerchant'),
          branding: await api(visit, 'getBranding'),
          stripe: {
            account: hasStripe ? await api(visit, 'getStripeAccount') : undefined,
            webhookUrl: stripeWebhookUrl(context, reader.id),
            events: STRIPE_EVENTS,
          },
        })
      },
      actions: {
        async business(visit, form) {
          const body = {
            name: form.text('name') ?? '',
            underpaymentToleranceBps: tolerance(form),
            acceptLatePaymentsForSeconds: lateSeconds(form),
          }
          await api(visit, 'updateMerchant', { body })
          return { notice: 'The settings are saved.' }
        },
        async branding(visit, form) {
          const color = form.data.has('noColor') ? null : form.text('color')
          await api(visit, 'updateBranding', { body: { color, logo: await logo(form) } })
          return { notice: 'The branding is saved.' }
        },
        async stripe(visit, form) {
          const body = form.pick('secretKey', 'publishableKey', 'webhookSecret')
          await api(visit, 'setStripeAccount', { body })
          return { notice: 'Stripe has accepted the keys.' }
        },
      },
    },
  ],
}

/** The form has a percentage, and the API basis points. */
function tolerance(form: Form): number {
  const percent = form.text('tolerance') ?? '0'
  if (!/^(\d?\.\d\d?|\d|10(\.00?)?)$/.test(percent))
    throw invalidField('tolerance', 'must be from 0 to 10, with at most two decimals')
  return Math.round(Number(percent) * 100)
}

/** The form has hours, and the API seconds. */
function lateSeconds(form: Form): number {
  const hours = form.text('lateHours') ?? '0'
  if (!/^\d*\.?\d+$/.test(hours) || Number(hours) > 8760)
    throw invalidField('lateHours', 'must be from 0 to 8760')
  return Math.round(Number(hours) * 3600)
}

/** A file field that was left alone is sent as an empty file with no name. */
async function logo({ data }: Form): Promise<string | null | undefined> {
  const file = data.get('logo')
  if (file instanceof File && file.name)
    return Buffer.from(await file.arrayBuffer()).toString('base64')
  return data.has('noLogo') ? null : undefined
}
