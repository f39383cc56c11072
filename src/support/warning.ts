/** Something that the user should know, which did not stop the work. */
export interface Warning {
  /** A stable, kebab-case name, such as `leakage`. */
  code: string;
  message: string;
  experiment?: string;
  column?: string;
  /** The figures behind the message. */
  details?: Record<string, number | string | null>;
}
