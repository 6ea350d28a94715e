CREATE TABLE "invitations" (
	"id" text PRIMARY KEY NOT NULL,
	"hash" text NOT NULL,
	"role" text NOT NULL,
	"merchant_id" text,
	"person_id" text,
	"invited_by" text,
	"note" text,
	"created_at" bigint NOT NULL,
	"expires_at" bigint NOT NULL,
	CONSTRAINT "invitations_hash" UNIQUE("hash")
);
--> statement-breakpoint
CREATE TABLE "link_holds" (
	"id" text PRIMARY KEY NOT NULL,
	"client_hash" text NOT NULL,
	"browser_hash" text NOT NULL,
	"created_at" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "payment_links" (
	"id" text PRIMARY KEY NOT NULL,
	"merchant_id" text NOT NULL,
	"description" text NOT NULL,
	"currency" text NOT NULL,
	"amount_minor_units" text,
	"min_amount_minor_units" text,
	"collect" text NOT NULL,
	"max_payments" bigint,
	"success_url" text,
	"metadata" text NOT NULL,
	"is_active" boolean NOT NULL,
	"created_at" bigint NOT NULL
);
--> statement-breakpoint
CREATE TABLE "people" (
	"id" text PRIMARY KEY NOT NULL,
	"email" text NOT NULL,
	"name" text NOT NULL,
	"role" text NOT NULL,
	"admin_id" text,
	"merchant_id" text,
	"password_hash" text NOT NULL,
	"sealed_totp_secret" text,
	"totp_step" bigint,
	"failures" bigint NOT NULL,
	"last_failure_at" bigint,
	"created_at" bigint NOT NULL,
	CONSTRAINT "people_email" UNIQUE("email")
);
--> statement-breakpoint
ALTER TABLE "sign_ins" ALTER COLUMN "key_id" DROP NOT NULL;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "name" text;--> statement-breakpoint
ALTER TABLE "api_keys" ADD COLUMN "last_used_at" bigint;--> statement-breakpoint
ALTER TABLE "invoices" ADD COLUMN "customer_name" text;--> statement-breakpoint
ALTER TABLE "invoices" ADD COLUMN "customer_address" text;--> statement-breakpoint
ALTER TABLE "invoices" ADD COLUMN "payment_link_id" text;--> statement-breakpoint
ALTER TABLE "invoices" ADD COLUMN "earnest" text;--> statement-breakpoint
ALTER TABLE "merchants" ADD COLUMN "allowed_origins" text DEFAULT '[]' NOT NULL;--> statement-breakpoint
ALTER TABLE "merchants" ADD COLUMN "time_zone" text;--> statement-breakpoint
ALTER TABLE "merchants" ADD COLUMN "sale_email" text;--> statement-breakpoint
ALTER TABLE "sign_ins" ADD COLUMN "person_id" text;--> statement-breakpoint
ALTER TABLE "invitations" ADD CONSTRAINT "invitations_merchant_id_merchants_id_fk" FOREIGN KEY ("merchant_id") REFERENCES "public"."merchants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "invitations" ADD CONSTRAINT "invitations_person_id_people_id_fk" FOREIGN KEY ("person_id") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "payment_links" ADD CONSTRAINT "payment_links_merchant_id_merchants_id_fk" FOREIGN KEY ("merchant_id") REFERENCES "public"."merchants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "people" ADD CONSTRAINT "people_admin_id_admins_id_fk" FOREIGN KEY ("admin_id") REFERENCES "public"."admins"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "people" ADD CONSTRAINT "people_merchant_id_merchants_id_fk" FOREIGN KEY ("merchant_id") REFERENCES "public"."merchants"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "link_holds_client" ON "link_holds" USING btree ("client_hash");--> statement-breakpoint
CREATE INDEX "link_holds_browser" ON "link_holds" USING btree ("browser_hash");--> statement-breakpoint
CREATE INDEX "link_holds_age" ON "link_holds" USING btree ("created_at");--> statement-breakpoint
CREATE INDEX "payment_links_merchant" ON "payment_links" USING btree ("merchant_id","id");--> statement-breakpoint
ALTER TABLE "sign_ins" ADD CONSTRAINT "sign_ins_person_id_people_id_fk" FOREIGN KEY ("person_id") REFERENCES "public"."people"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "invoices_link" ON "invoices" USING btree ("payment_link_id","status") WHERE "invoices"."payment_link_id" is not null;--> statement-breakpoint
CREATE INDEX "invoices_paid" ON "invoices" USING btree ("merchant_id","paid_at") WHERE "invoices"."paid_at" is not null;