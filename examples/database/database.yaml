databaseUrl: ${DATABASE_URL:}
